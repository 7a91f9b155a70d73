"""A figure as data, and the renderer that prints it. The pages draw the same data with Plotly."""
