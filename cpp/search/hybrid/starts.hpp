#pragma once

#include <optional>

#include "search/hybrid/context.hpp"
#include "search/hybrid/population.hpp"

namespace apm::hybrid {

enum class Origin {
  member,  // the fittest member of the population not yet refined, or a design from the user
  fresh,   // a random design, which owes nothing to earlier results
  nudged,  // the record with some variables changed
};

struct Layout {
  bool prefer_log, scaled;
};

struct Start {
  Design design;  // evaluated only if it is a member
  Origin origin;
  Layout layout;
};

// Where refinements begin. The origins and the two layouts of the axes take turns.
class Starts {
 public:
  Starts(Context& context, Population& population) : context_(context), population_(population) {}

  // A design that the search did not propose goes first, if it is early or the best so far.
  void suggest(const Design& design);
  bool has_suggestion() const { return suggestion_.has_value(); }
  Start next(bool members_only);

 private:
  Design nudged_record();

  Context& context_;
  Population& population_;
  std::optional<Design> suggestion_;
  std::size_t turn_ = 0;
};

}  // namespace apm::hybrid
