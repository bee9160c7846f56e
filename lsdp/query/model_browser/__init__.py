"""Shows a station's model: its elements, tables and diagrams."""
