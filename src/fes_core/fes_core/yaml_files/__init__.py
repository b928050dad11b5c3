"""Reading and writing settings files. `fes_core.settings` has the names to use."""
