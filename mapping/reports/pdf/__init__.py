"""The delivery's PDF, in Danish."""
