#pragma once

#include <vector>

#include "search/search.hpp"

namespace apm::paper {

// A note for each outstanding ticket. Tickets are reused, and so is the memory of their notes.
template <class Note>
class Tickets {
 public:
  Ticket issue() {
    if (vacant_.empty()) {
      notes_.emplace_back();
      return notes_.size() - 1;
    }
    const Ticket ticket = vacant_.back();
    vacant_.pop_back();
    return ticket;
  }

  // The note stays as it is until the next issue().
  void release(Ticket ticket) { vacant_.push_back(ticket); }
  Note& operator[](Ticket ticket) { return notes_[ticket]; }

 private:
  std::vector<Note> notes_;
  std::vector<Ticket> vacant_;
};

}  // namespace apm::paper
