"""Excel and OpenDocument workbooks. No formula or macro is ever run."""
