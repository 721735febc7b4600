from .failures import Failure as Failure
from .failures import FailureKind as FailureKind
from .failures import classify_failures as classify_failures
from .set_list import SetList as SetList
from .set_search import find_sets as find_sets
from .surveying import Survey as Survey
from .surveying import survey as survey
from .trapping_set import TrappingSet as TrappingSet
