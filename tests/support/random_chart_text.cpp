// A random chart as PlantUML.
#include "tests/support/random_chart.h"

#include <fmt/core.h>

#include <array>
#include <utility>

namespace turnout::test {
namespace {

/// The end of the names of a hash, of its count and of its operation.
std::string hash_suffix(int hash) { return hash == 0 ? "" : std::to_string(hash); }

std::string code_text(const RandomChart::Code& code) {
  if (code.stir == 0)
    return "";
  const std::string hash = hash_suffix(code.hash);
  std::string text = fmt::format("stir{}({}{}{}", hash, code.stir, code.adds_argument ? " + v" : "",
                                 code.adds_any ? " + any(0, 1)" : "");
  text += code.adds_if_in == RandomChart::none
              ? ");"
              : fmt::format(" + (in(V{}) ? 1 : 0));", code.adds_if_in);
  if (code.sends != RandomChart::none)
    text += fmt::format(" if (fuel > 0) {{ fuel -= 1; {}.e{}(h{} % 3); }}",
                        code.sends_to_self ? "self" : "peer", code.sends, hash);
  return text;
}

std::string guard_text(const RandomChart::Guard& guard) {
  if (guard.is_else)
    return "else";
  if (guard.state != RandomChart::none)
    return fmt::format("in(V{})", guard.state);
  return fmt::format("(h{}{}) % {} != 0", hash_suffix(guard.hash),
                     guard.adds_argument ? " + v" : "", guard.modulus);
}

std::string hearing_text(const RandomChart& chart, int signal) {
  return chart.features.counts_inputs && signal == RandomChart::outside ? " hear();" : "";
}

std::string label_text(const RandomChart& chart, const RandomChart::Transition& transition) {
  std::string text = transition.is_local ? "<<local>> " : "";
  if (transition.signal != RandomChart::none)
    text += fmt::format("e{}(v) ", transition.signal);
  else if (transition.delay > 0)
    text += fmt::format("{}({}) ", transition.repeats ? "every" : "after", transition.delay);
  if (!transition.guard.is_empty())
    text += fmt::format("[{}] ", guard_text(transition.guard));
  return text + "/ " + code_text(transition.effect) + hearing_text(chart, transition.signal);
}

std::string statement_text(const RandomChart& chart, const RandomChart::Statement& statement) {
  std::string text = code_text(statement.code);
  if (statement.kind == RandomChart::Statement::Kind::Accept)
    text = fmt::format("accept(e{});", statement.signal) + hearing_text(chart, statement.signal);
  else if (statement.latest > statement.earliest)
    text = fmt::format("wait({}, {});", statement.earliest, statement.latest);
  else if (statement.kind == RandomChart::Statement::Kind::Wait)
    text = fmt::format("wait({});", statement.earliest);
  return statement.condition.is_empty()
             ? text
             : fmt::format("if ({}) {{ {} }}", guard_text(statement.condition), text);
}

std::string activity_text(const RandomChart& chart, const RandomChart::Vertex& state) {
  std::string sequel;
  for (const RandomChart::Statement& statement : state.sequel)
    sequel += " " + statement_text(chart, statement);
  return code_text(state.activity) +
         (state.loop.is_empty()
              ? sequel
              : fmt::format(" while ({}) {{{} }}", guard_text(state.loop), sequel));
}

std::string regions_text(const RandomChart& chart, const std::vector<int>& regions);

std::string vertex_text(const RandomChart& chart, int id) {
  constexpr std::array kinds{"",     "end",     "start",    "choice",     "junction",  "fork",
                             "join", "history", "history*", "entryPoint", "exitPoint", "terminate"};
  const RandomChart::Vertex& vertex = chart.at(id);
  if (vertex.kind != RandomChart::Kind::State)
    return fmt::format("state V{} <<{}>>\n", id, kinds.at(static_cast<std::size_t>(vertex.kind)));
  std::string text = fmt::format("state V{} {{\n", id) + regions_text(chart, vertex.regions);
  for (int point = 0; std::cmp_less(point, chart.vertices.size()); ++point)
    if (chart.at(point).parent == id && chart.at(point).region == RandomChart::none)
      text += vertex_text(chart, point);
  text += "}\n";
  for (const auto& [word, code] :
       {std::pair("entry", code_text(vertex.entry)), std::pair("do", activity_text(chart, vertex)),
        std::pair("exit", code_text(vertex.exit))})
    if (!code.empty())
      text += fmt::format("V{} : {} / {}\n", id, word, code);
  for (int signal = 0; signal < RandomChart::signals; ++signal)
    if (vertex.is_deferring(signal))
      text += fmt::format("V{} : e{} / defer\n", id, signal);
  return text;
}

std::string regions_text(const RandomChart& chart, const std::vector<int>& regions) {
  std::string text;
  for (const int region : regions) {
    text += fmt::format("state R{} <<region>> {{\n", region);
    for (int id = 0; std::cmp_less(id, chart.vertices.size()); ++id)
      if (chart.at(id).region == region)
        text += vertex_text(chart, id);
    text += "}\n";
  }
  return text;
}

std::string hashes_text(const RandomChart& chart) {
  std::string members;
  std::string bodies;
  for (int hash = 0; hash < chart.hash_count(); ++hash) {
    const std::string own = hash_suffix(hash);
    members += fmt::format("h{0} : int[0,{1}]\nstir{0}(k : int)\n", own, RandomChart::hashes - 1);
    bodies += fmt::format("note right of Sut::stir{0} : body: h{0} = (h{0} * 3 + k) % {1};", own,
                          RandomChart::hashes);
    if (chart.features.counts_stirs) {
      members += fmt::format("n{} : int[0,{}]\n", own, RandomChart::most_stirs);
      bodies += fmt::format(" if (n{0} < {1}) n{0}++;", own, RandomChart::most_stirs);
    }
    bodies += "\n";
  }
  if (chart.features.counts_inputs) {
    members += "heard : int[0,9]\nhear()\n";
    bodies += "note right of Sut::hear : body: if (heard < 9) heard++;\n";
  }
  return members + "}\n" + bodies;
}

} // namespace

std::string RandomChart::plantuml() const {
  std::string text =
      fmt::format("@startuml\nclass Sut {{\nfuel : int[0,{0}] = {0}\npeer : Sut\n", fuel);
  for (int signal = 0; signal < signals; ++signal)
    text += fmt::format("<<signal>> e{}(v : int[0,2])\n", signal);
  text += hashes_text(*this);
  text += "class Driver {\nsent : int\ns0 : Sut\ns1 : Sut\n}\nobject \"z : Driver\" as z\n";
  for (int i = 0; i < instances; ++i)
    text += fmt::format("object \"i{0} : Sut\" as i{0}\ni{0} : peer = i{1}\nz : s{0} = i{0}\n", i,
                        (i + 1) % instances);
  text += "@enduml\n@startuml Driver\n[*] --> D0\n";
  for (std::size_t i = 0; i < script.size(); ++i)
    text += fmt::format("D{} --> D{} : after(1) / s{}.e{}({}); sent++\n", i, i + 1,
                        script[i].instance, script[i].signal, script[i].argument);
  // A signal that is sent somewhere does not come from the environment.
  text += "Never : entry / s0.e0(0); s0.e1(0); s0.e2(0)\n@enduml\n@startuml Sut\n" +
          regions_text(*this, tops);
  for (const Transition& own : transitions)
    text += own.is_internal
                ? fmt::format("V{} : {}\n", own.source, label_text(*this, own))
                : fmt::format("V{} --> V{} : {}\n", own.source, own.target, label_text(*this, own));
  return text + "@enduml\n";
}

std::string RandomChart::plantuml_with_lifecycle() const {
  std::string text = plantuml();
  for (const auto& [from, to] : std::initializer_list<std::pair<StringRef, StringRef>>{
           {"class Sut {\n",
            "class Sut {\n<<create>> <<external>> make()\n<<destroy>> <<external>> kill()\n"},
           {"peer.", "self."},
           {") / s0.", ") / for (s : Sut) s."},
           {") / s1.", ") / for (s : Sut) s."}})
    for (std::size_t at = text.find(from); at != std::string::npos;
         at = text.find(from, at + to.size()))
      text.replace(at, from.size(), to);
  return text;
}

std::string RandomChart::query() const {
  std::string text = "sup: ";
  std::string stirs = ", 0";
  for (int i = 0; i < instances; ++i) {
    for (int hash = 0; hash < hash_count(); ++hash) {
      text += fmt::format("i{}.h{}, ", i, hash_suffix(hash));
      stirs += fmt::format(" + i{}.n{}", i, hash_suffix(hash));
    }
    text += fmt::format("i{}.fuel, ", i);
    for (int id = 0; std::cmp_less(id, vertices.size()); ++id)
      if (!RandomChart::is_pseudostate(at(id).kind))
        text += fmt::format("i{}.V{}, ", i, id);
  }
  return text + "z.sent" + (features.counts_stirs ? stirs : "");
}

} // namespace turnout::test
