"""The workbench: the written pages, served live, with controls that edit the override files."""
