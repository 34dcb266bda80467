# The defaults. README.md in this folder explains each key and how to change a paper's settings.
scale: laptop
parameters: published
seed: 1
papers: all
