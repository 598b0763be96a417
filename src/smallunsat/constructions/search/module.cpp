// The compiled searches for skeletons. _search.pyi documents them.
#include "../restricted/binding.hpp"
#include "../symmetric/binding.hpp"
#include "binding.hpp"

using namespace smallunsat::skeletons;

PYBIND11_MODULE(MODULE_NAME, module) {
  module.def("anneal", anneal);
  module.def("walk", walk);
  module.def("draw_action", draw_action);
  module.def("cover", cover);
  module.attr("MOST_CLAUSES") = most_clauses;
  module.attr("MOST_VARIABLES") = most_variables;
  module.attr("MOST_WIDTH") = most_width;
  module.attr("MOST_WEIGHT") = most_shape_weight;
}
