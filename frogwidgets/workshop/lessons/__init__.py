"""The exercises of each lesson, with the slips that students make and a hint for each."""
