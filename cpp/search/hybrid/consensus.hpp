#pragma once

#include <cstddef>

#include "search/hybrid/context.hpp"
#include "search/hybrid/tune.hpp"
#include "search/hybrid/variation.hpp"

namespace apm::hybrid {

// Keeps the record, and counts the independent searches that have ended there or failed to beat it.
class Consensus {
 public:
  Consensus(Context& context, std::size_t dimension) : context_(context), dimension_(dimension) {}

  // Whether a design is the record again, for all practical purposes.
  bool agrees(const Design& design) const {
    const Design& record = context_.record;
    if (design.status != record.status || design.feasible() != record.feasible()) return false;
    if (!design.feasible()) {
      return design.status == Status::failed ||
             std::abs(design.violation - record.violation) <= 1e-3 * record.violation;
    }
    const double difference = std::abs(design.objective() - record.objective());
    return difference <= 1e-11 * std::abs(record.objective()) ||
           distance(context_.space, design.genes, record.genes) < 2e-3;
  }

  // Takes any design into account. Returns whether it is a new and different record.
  bool consider(const Design& design, bool settled) {
    Design& record = context_.record;
    if (record.beats(design)) return false;
    const bool news = record.genes.empty() || (design.beats(record) && !agrees(design));
    if (news) restarts_agreeing_ = populations_agreeing_ = populations_ = asked_ = 0;
    context_.record_settled = settled || (context_.record_settled && !news);
    if (news || design.beats(record)) record = design;
    return news;
  }

  void count_ask() { ++asked_; }
  void count_restart(const Design& end) { restarts_agreeing_ += end.feasible() && agrees(end); }
  void count_population(const Design& end) {
    ++populations_;
    populations_agreeing_ += end.feasible() && agrees(end);
  }

  // Whether the record is a local optimum that independent restarts have found again.
  bool confirmed() const { return context_.record_settled && restarts_agreeing_ >= TUNE(confirm, 2); }
  bool reached() const {
    if (asked_ < TUNE(quiet, 200) * (dimension_ + 1)) return false;
    return restarts_agreeing_ >= TUNE(hits, 6) || populations_agreeing_ >= TUNE(pophits, 3) ||
           populations_ >= TUNE(pops, 5);
  }

 private:
  Context& context_;
  std::size_t dimension_;
  // Each counts from the last time that the record changed.
  std::size_t restarts_agreeing_ = 0, populations_agreeing_ = 0, populations_ = 0, asked_ = 0;
};

}  // namespace apm::hybrid
