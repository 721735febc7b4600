from .building import build as build
from .comparison import compare as compare
