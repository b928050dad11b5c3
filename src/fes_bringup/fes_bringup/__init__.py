"""The fes command, the graph, the recorder and the console."""
