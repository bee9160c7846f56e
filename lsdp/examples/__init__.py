"""The example stations of the demo, and the plain dictionary as a template. Their text is model-written."""
