// Classical B machines of a model and its policy.
#pragma once

#include "ir/statechart/chart.h"

namespace turnout::b {

struct Written;

struct Options {
  bool is_flat = false;
  std::string package; ///< Only its classes, and those that they need.
  /// It is shown the machines while their translation lasts, unless there is an error.
  std::function<void(const Written&)> inspect;
};

struct File {
  std::string name;
  std::string text;
};

struct Step;
struct Translation;

struct Written {
  Translation& whole;
  const std::vector<Step>& steps;
  const std::vector<File>& files;
};

/// The model must have been checked for B. What cannot be translated is reported.
std::vector<File> write(const Model& model, const Charts& charts, const Options& options,
                        const Reporter& reporter);

} // namespace turnout::b
