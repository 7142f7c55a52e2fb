"""What goes into a retrieval and what comes out: frozen, validated and picklable."""
