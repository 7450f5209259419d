#pragma once

#include <coroutine>
#include <cstddef>
#include <span>
#include <vector>

#include "search/hybrid/design.hpp"

namespace apm::hybrid {

// The designs that one refinement waits for. It adds some, awaits evaluated(), and reads them.
class Probes {
 public:
  void clear() { size_ = 0; }
  // Returns the genes of the new probe, to be changed in place.
  std::span<double> add(std::span<const double> genes) {
    if (size_ == designs_.size()) designs_.emplace_back();
    designs_[size_].genes.assign(genes.begin(), genes.end());
    return designs_[size_++].genes;
  }
  std::size_t size() const { return size_; }
  Design& operator[](std::size_t i) { return designs_[i]; }

  auto evaluated() {
    struct Awaiter {
      Probes& probes;
      bool await_ready() const { return probes.size_ == 0; }
      void await_suspend(std::coroutine_handle<> waiting) {
        probes.waiting_ = waiting;
        probes.unsent_ = probes.missing_ = probes.size_;
        probes.arrived_.assign(probes.size_, false);
      }
      void await_resume() const {}
    };
    return Awaiter{*this};
  }

  // The rest is for the search that hands the probes out.
  bool has_unsent() const { return unsent_ > 0; }
  std::size_t send() { return size_ - unsent_--; }
  bool arrived(std::size_t i) const { return arrived_[i]; }
  // Returns whether that was the last one missing.
  bool receive(std::size_t i, const Outcome& outcome, Responses& responses) {
    responses.read(outcome, designs_[i]);
    arrived_[i] = true;
    return --missing_ == 0;
  }
  void resume() { waiting_.resume(); }

 private:
  std::vector<Design> designs_;
  std::vector<bool> arrived_;
  std::size_t size_ = 0, unsent_ = 0, missing_ = 0;
  std::coroutine_handle<> waiting_;
};

}  // namespace apm::hybrid
