"""What roads and railways share: where the vehicles drive."""
