from .set_list import SetList as SetList
from .set_search import find_sets as find_sets
from .trapping_set import TrappingSet as TrappingSet
