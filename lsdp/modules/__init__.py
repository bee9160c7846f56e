"""Further kinds of station. Each is named in `settings.LSDP_MODULES`, and its stations are ordinary ones."""
