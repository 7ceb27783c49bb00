"""The workbench: pages in a browser over the commands' functions. See docs/workbench.md."""
