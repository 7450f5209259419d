#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "models/truss/stiffness.hpp"
#include "search/random.hpp"

namespace apm::truss {

// The direct stiffness method in D dimensions. A design is factorised once for all load cases,
// and allocates nothing.
template <int D>
class Solver {
 public:
  explicit Solver(const Structure& structure)
      : stiffness_(structure),
        loads_(structure.cases(), stiffness_.field()),
        motion_(stiffness_.field()),
        residual_(motion_),
        correction_(motion_),
        step_(motion_) {
    const double* load = structure.loads.data();
    for (Field<D>& forces : loads_) {
      for (const int rank : stiffness_.ranks()) {
        forces[rank] = Vector<D>::Map(load);
        load += D;
      }
    }
    find_softest_motion();
  }

  const std::vector<Bar<D>>& bars() const { return stiffness_.bars(); }
  // For a mechanism, a motion of the nodes that stretches no member; otherwise empty.
  const std::vector<double>& mechanism() const { return mechanism_; }

  // Fills the state. `spread` is the largest area over the smallest. False if the truss is too
  // ill-conditioned for a reliable answer.
  bool solve(const double* areas, double spread, double* state) {
    stiffness_.assemble(areas);
    stiffness_.factorize();
    for (const Field<D>& load : loads_) {
      if (spread * condition_ < well_conditioned) {
        stiffness_.solve(load, motion_);
        for (const Bar<D>& bar : bars()) *state++ = bar.modulus_per_length * bar.stretch(motion_);
      } else {
        if (!balance(areas, load, state)) return false;
        state += bars().size();
      }
      state = write(motion_, state);
    }
    return true;
  }

 private:
  // Up to this condition number, one substitution gives ten digits.
  static constexpr double well_conditioned = 1e6;
  // A motion that stretches the members by less than this share of its size is a mechanism.
  static constexpr double loose = 1e-9;

  static double inner(const Field<D>& a, const Field<D>& b) {
    double sum = 0;
    for (std::size_t i = 0; i < a.size(); ++i) sum += (a[i] * b[i]).sum();
    return sum;
  }

  static void add(Field<D>& sum, double scale, const Field<D>& term) {
    for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += scale * term[i];
  }

  double* write(const Field<D>& motion, double* by_node) const {
    for (const int rank : stiffness_.ranks()) {
      Vector<D>::Map(by_node) = motion[rank];
      by_node += D;
    }
    return by_node;
  }

  // Finds `motion_` and the stresses when rounding in the matrix matters, as it does with the
  // fourth power of a slender span. Conjugate gradients, preconditioned with the factor, balance
  // the load against the members' own forces.
  bool balance(const double* areas, const Field<D>& load, double* stresses) {
    constexpr int max_steps = 50;
    constexpr double tolerance = 1e-11;
    std::fill_n(stresses, bars().size(), 0);
    std::fill(motion_.begin(), motion_.end(), Vector<D>::Zero());
    residual_ = load;
    double first_error = 0, last_error = 0;
    for (int count = 0; count < max_steps; ++count) {
      stiffness_.solve(residual_, correction_);
      const double error = inner(residual_, correction_);
      if (!std::isfinite(error)) return false;
      if (count == 0) first_error = error;
      // The error's energy vouches for the displacements, the forces left over for stiff members.
      if (std::abs(error) <= tolerance * tolerance * std::abs(first_error) &&
          stiffness_.unsupported(residual_) <= tolerance * stiffness_.unsupported(load)) {
        return true;
      }
      if (count > 0) add(correction_, error / last_error, step_);
      std::swap(step_, correction_);
      last_error = error;

      double energy = 0;
      for (const Bar<D>& bar : bars()) {
        const double stretch = bar.stretch(step_);
        energy += areas[bar.group] * bar.modulus_per_length * stretch * stretch;
      }
      const double length = error / energy;
      add(motion_, length, step_);
      double* total = stresses;
      for (const Bar<D>& bar : bars()) {
        const double stress = length * bar.modulus_per_length * bar.stretch(step_);
        *total++ += stress;
        bar.pull(stress * areas[bar.group], residual_);
      }
    }
    return false;
  }

  // Inverse iteration with unit areas. Small pivots would not reveal a mechanism: those of a long,
  // sound girder are no larger than a mechanism's rounding errors.
  void find_softest_motion() {
    const std::vector<double> areas(bars().size(), 1);
    double stiffest = 0;
    for (const Bar<D>& bar : bars()) stiffest = std::max(stiffest, bar.modulus_per_length);
    stiffness_.assemble(areas.data());
    stiffness_.add_springs(2e-15, stiffest);
    stiffness_.factorize();

    Random random(0);
    Field<D> motion = stiffness_.field();
    for (std::size_t rank = 0; rank + 1 < motion.size(); ++rank) {
      for (int a = 0; a < D; ++a) motion[rank][a] = random.uniform(-1, 1);
    }
    double stretch = 0;
    for (int count = 0; count < 3; ++count) {
      stiffness_.solve(motion, motion);
      stretch = normalize(motion, stiffest);
    }
    condition_ = 1 / (stretch * stretch);

    // Letting the members relax takes the remaining stretch out of a mechanism.
    std::vector<double> stresses(bars().size());
    for (int count = 0; count < 2 && loose <= stretch && stretch < 1e-5; ++count) {
      Field<D> pulls = stiffness_.field();
      for (const Bar<D>& bar : bars())
        bar.pull(bar.modulus_per_length * bar.stretch(motion), pulls);
      balance(areas.data(), pulls, stresses.data());
      add(motion, 1, motion_);
      stretch = normalize(motion, stiffest);
    }
    if (stretch < loose) {
      mechanism_.resize(stiffness_.ranks().size() * D);
      write(motion, mechanism_.data());
    }
  }

  // Scales a motion to unit size. Returns the stretch that stores its energy in the stiffest bar.
  double normalize(Field<D>& motion, double stiffest) const {
    const double size = std::sqrt(inner(motion, motion));
    if (size == 0) return std::numeric_limits<double>::infinity();
    for (Vector<D>& vector : motion) vector /= size;
    double energy = 0;
    for (const Bar<D>& bar : bars()) {
      energy += bar.modulus_per_length * bar.stretch(motion) * bar.stretch(motion);
    }
    return std::sqrt(energy / stiffest);
  }

  Stiffness<D> stiffness_;
  std::vector<Field<D>> loads_;
  Field<D> motion_, residual_, correction_, step_;
  double condition_ = 0;  // estimated, for equal areas
  std::vector<double> mechanism_;
};

}  // namespace apm::truss
