"""The instructor's build: run the masters, then write everything that is handed out.

build        the order of work; destination writes the result without losing anybody's files
execution    runs a lesson; claims lists the numbers in its prose that no longer hold
side_by_side runs several at once, for marking too
in_memory    files before they are written: zipping them, and passing them through a tool
handout      the students' folder and zip; wheels adds the packages, for a room with no wifi
browser      the course inside a browser; pyodide_runtime is its Python
site, pages  the lessons for reading and printing
slides       the decks; storyboard chooses what goes on each slide
sphinx_run   runs Sphinx for the site and the slides
"""
