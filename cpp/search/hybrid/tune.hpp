#pragma once

#include <cstdio>
#include <cstdlib>

// A constant that the environment can override while the method is being tuned.
#define TUNE(name, standard)                                   \
  ([] {                                                        \
    static const char* const text = std::getenv("T_" #name);   \
    static const double v = text ? std::atof(text) : standard; \
    return v;                                                  \
  }())
