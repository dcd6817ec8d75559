"""Images, as grey levels on the scale that the file has."""
