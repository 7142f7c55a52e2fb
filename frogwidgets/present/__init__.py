"""Values made ready to draw or to read: curves, pictures and sentences. No widgets."""
