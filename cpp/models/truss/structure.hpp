#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace apm::truss {

// A pin-jointed structure without its areas. Per-node lists hold `dimension` entries a node.
struct Structure {
  int dimension;
  std::vector<double> coordinates;
  std::vector<bool> fixed;
  std::vector<std::array<int, 2>> members;
  std::vector<int> groups;    // each member's design variable
  std::vector<double> loads;  // one case after another
  double modulus, density;

  int nodes() const { return static_cast<int>(coordinates.size()) / dimension; }
  int cases() const { return static_cast<int>(loads.size() / coordinates.size()); }
  // An analysis is a flat "state": for each case, the stresses and then the displacements.
  std::size_t case_size() const { return members.size() + coordinates.size(); }
  std::size_t state_size() const { return case_size() * cases(); }
};

}  // namespace apm::truss
