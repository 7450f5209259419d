#include <cstdio>
#include <stdexcept>
#include <utility>
#include <vector>

#include "check.hpp"

namespace {

auto& tests() {
  static std::vector<std::pair<const char*, void (*)()>> all;
  return all;
}

}  // namespace

bool check::add(const char* name, void (*test)()) {
  tests().emplace_back(name, test);
  return true;
}

void check::fail(const char* file, int line, const std::string& what) {
  throw std::runtime_error(file + (":" + std::to_string(line)) + ": " + what);
}

int main() {
  std::size_t failures = 0;
  for (const auto& [name, test] : tests()) {
    try {
      test();
      std::printf("ok      %s\n", name);
    } catch (const std::exception& error) {
      std::printf("FAILED  %s\n        %s\n", name, error.what());
      ++failures;
    }
    std::fflush(stdout);
  }
  std::printf("%zu of %zu tests passed\n", tests().size() - failures, tests().size());
  return failures > 0 || tests().empty();
}
