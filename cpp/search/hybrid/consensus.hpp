#pragma once

#include <cstddef>

#include "search/hybrid/context.hpp"

namespace apm::hybrid {

// Keeps the record, and counts the independent searches that have ended there.
class Consensus {
 public:
  Consensus(Context& context, std::size_t dimension) : context_(context), dimension_(dimension) {}

  // Takes any design into account. Returns whether it is a new and different record.
  bool consider(const Design& design, bool settled);
  // Whether a design is the record again, for all practical purposes.
  bool agrees(const Design& design) const;

  void count_ask() { ++asked_; }
  // Takes the end of a restart or of a population. Returns whether it agrees.
  bool count_vote(const Design& end);

  // Whether the record is a local optimum that has been found more than once.
  bool confirmed() const { return context_.record_settled && votes_ >= 2; }
  bool reached() const;

 private:
  Context& context_;
  std::size_t dimension_;
  std::size_t votes_ = 0, asked_ = 0, asked_at_record_ = 0;
  // The range of the first few objectives gives them a scale that no offset changes.
  std::size_t sampled_ = 0;
  double lowest_ = infinity, highest_ = -infinity;
};

}  // namespace apm::hybrid
