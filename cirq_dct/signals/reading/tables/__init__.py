"""Finding the table in text or in a sheet's cells. `text_tables` lists the steps."""
