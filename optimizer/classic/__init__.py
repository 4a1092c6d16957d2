"""The GA and HGA of Azadeh and Farrokhi-Asl (2019), as published. See docs/paper.md."""
