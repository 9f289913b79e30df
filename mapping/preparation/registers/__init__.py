"""From each register's tables to layers."""
