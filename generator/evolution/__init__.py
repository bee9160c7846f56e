"""From one DTD to another: what is renamed, what the customisation becomes, and which tables change."""
