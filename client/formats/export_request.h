#pragma once

#include <string>
#include <vector>

#include "core/base/points.h"
#include "core/job/result.h"

namespace skerry {

// Everything that a writer may use. The pointers must outlive the call.
struct ExportRequest {
  const Result* result = nullptr;
  int member = 0;  // An index into result->front.
  std::string units = "mm";
  bool units_stated = false;         // By the user or the input's format; else no label shows them.
  const Points* cloud = nullptr;     // Optional.
  std::string source;                // The input file's name, as the user gave it. Any bytes.
  std::vector<std::string> columns;  // CloudFile::columns, or none.
  std::string result_path;           // Of the JSON result, if there is one, for the report to cite.
  std::vector<std::vector<EpochReport>> history;  // By island, then by epoch; or none.

  const Member& chosen() const { return result->front[member]; }
};

}  // namespace skerry
