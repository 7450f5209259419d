#pragma once

#include <cmath>
#include <string>

// As much of a test framework as the core needs, so that building its tests needs no download.
namespace check {

bool add(const char* name, void (*test)());
[[noreturn]] void fail(const char* file, int line, const std::string& what);

inline bool near(double value, double expected, double tolerance = 1e-12) {
  return std::abs(value - expected) <= tolerance * std::abs(expected);
}

template <class Error, class Action>
bool throws(Action&& action) {
  try {
    action();
  } catch (const Error&) {
    return true;
  }
  return false;
}

}  // namespace check

#define TEST(name)                                          \
  static void name();                                       \
  static const bool name##_added = check::add(#name, name); \
  static void name()

#define CHECK(...) ((__VA_ARGS__) ? void() : check::fail(__FILE__, __LINE__, #__VA_ARGS__))
