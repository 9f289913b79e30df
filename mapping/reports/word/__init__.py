"""Documents for Word, in Danish."""
