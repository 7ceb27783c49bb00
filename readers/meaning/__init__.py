"""What a file says about its own values, in other columns, headings and titles: zones, clock changes and units."""
