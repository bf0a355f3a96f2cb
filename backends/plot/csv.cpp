#include "backends/csv.h"

#include "backends/plot/plot.h"

#include <fmt/core.h>

namespace turnout::plot {

void write_csv(ArrayRef<Panel> panels, llvm::raw_ostream& out) {
  out << "plot,name,run,time,value,low,high\n";
  for (const Panel& panel : panels) {
    for (const Curve& curve : panel.curves) {
      const std::string start =
          fmt::format("{},{},{}", csv_field(panel.title), csv_field(curve.name),
                      curve.run > 0 ? std::to_string(curve.run) : "");
      for (const Point& point : curve.points)
        out << fmt::format("{},{:.12g},{:.12g},{}\n", start, point.x, point.y,
                           curve.has_band ? fmt::format("{:.12g},{:.12g}", point.low, point.high)
                                          : ",");
    }
  }
}

} // namespace turnout::plot
