#include "search/hybrid/consensus.hpp"

#include <algorithm>

#include "search/hybrid/variation.hpp"

namespace apm::hybrid {

bool Consensus::consider(const Design& design, bool settled) {
  if (design.evaluated() && sampled_++ < 10) {
    lowest_ = std::min(lowest_, design.objective());
    highest_ = std::max(highest_, design.objective());
  }
  Design& record = context_.record;
  if (record.beats(design)) return false;
  const bool better = record.genes.empty() || design.beats(record);
  const bool news = better && !agrees(design);
  if (news) {
    votes_ = 0;
    asked_at_record_ = asked_;
  }
  context_.record_settled = settled || (context_.record_settled && !news);
  if (better) record = design;
  return news;
}

bool Consensus::agrees(const Design& design) const {
  const Design& record = context_.record;
  if (design.status != record.status || design.feasible() != record.feasible()) return false;
  if (!design.feasible()) {
    return design.violation == record.violation ||
           std::abs(design.violation / record.violation - 1) <= 1e-3;
  }
  const double scale = std::min(std::abs(record.objective()), highest_ - lowest_);
  return std::abs(design.objective() - record.objective()) <= 1e-7 * scale ||
         distance(context_.space, design.genes, record.genes, context_.scales) < 2e-3;
}

bool Consensus::count_vote(const Design& end) {
  const bool agreed = end.feasible() && agrees(end);
  votes_ += agreed;
  return agreed;
}

// The fewer the searches that agree, the longer the record must have stood.
bool Consensus::reached() const {
  const std::size_t quiet = asked_ - asked_at_record_, gradients = quiet / (dimension_ + 1);
  return (votes_ >= 10 && gradients >= 200) || (votes_ >= 4 && gradients >= 1000) ||
         (gradients >= 4000 && quiet >= asked_at_record_);
}

}  // namespace apm::hybrid
