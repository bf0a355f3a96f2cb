#include "tests/support/chart_code.h"

#include <llvm/ADT/STLExtras.h>

namespace turnout::test {
namespace {

void add_node(std::vector<ChartNode>& nodes, ChartNode::Kind kind,
              const RandomChart::Statement& statement) {
  nodes.push_back({kind, statement, nodes.size() + 1});
}

void add_code_nodes(std::vector<ChartNode>& nodes, const RandomChart::Code& code) {
  using enum ChartNode::Kind;
  if (code.stir == 0)
    return;
  add_node(nodes, Stir, {.code = code});
  if (code.sends == RandomChart::none)
    return;
  const std::size_t test = nodes.size();
  for (const ChartNode::Kind kind : {HasFuel, Spend, Send})
    add_node(nodes, kind, {.code = code});
  nodes[test].otherwise = nodes.size();
}

void add_statement_nodes(std::vector<ChartNode>& nodes, const RandomChart::Statement& statement) {
  const std::size_t test = nodes.size();
  if (!statement.condition.is_empty())
    add_node(nodes, ChartNode::Kind::Test, statement);
  if (statement.kind == RandomChart::Statement::Kind::Run)
    add_code_nodes(nodes, statement.code);
  else if (statement.kind == RandomChart::Statement::Kind::Wait)
    add_node(nodes, ChartNode::Kind::Wait, statement);
  else // The action runs like any other, and only then is there an accepter (PSSM 8.5.6).
    for (const ChartNode::Kind kind : {ChartNode::Kind::Register, ChartNode::Kind::Accept})
      add_node(nodes, kind, statement);
  if (!statement.condition.is_empty())
    nodes[test].otherwise = nodes.size();
}

std::vector<ChartNode> nodes_of(const RandomChart::Vertex& state) {
  std::vector<ChartNode> nodes;
  add_code_nodes(nodes, state.activity);
  const std::size_t loop = nodes.size();
  if (!state.loop.is_empty())
    add_node(nodes, ChartNode::Kind::Test, {.condition = state.loop});
  for (const RandomChart::Statement& statement : state.sequel)
    add_statement_nodes(nodes, statement);
  if (!state.loop.is_empty()) {
    for (ChartNode& node : nodes)
      for (std::size_t* link : {&node.next, &node.otherwise})
        *link = *link == nodes.size() ? loop : *link;
    nodes[loop].otherwise = nodes.size();
  }
  nodes.emplace_back();
  return nodes;
}

} // namespace

ChartProgram::ChartProgram(const RandomChart& drawn, const ChartRules& chosen)
    : chart(drawn), rules(chosen) {
  const auto is_input = [](const auto& own) { return own.signal == RandomChart::outside; };
  hears_input = llvm::any_of(chart.transitions, is_input);
  for (int state = 0; std::cmp_less(state, chart.vertices.size()); ++state) {
    hears_input |= llvm::any_of(chart.at(state).sequel, is_input);
    if (std::vector<ChartNode> nodes = nodes_of(chart.at(state)); nodes.size() > 1)
      activities[state] = std::move(nodes);
  }
}

void ChartCode::stir(const RandomChart::Code& code) {
  const int free = code.adds_any ? static_cast<int>(oracle_.below(2)) : 0;
  const bool is_in =
      code.adds_if_in != RandomChart::none && self().view.is_in(chart_, code.adds_if_in);
  const int sum =
      code.stir + free + (code.adds_argument ? world_.step.argument : 0) + (is_in ? 1 : 0);
  const auto index = static_cast<std::size_t>(code.hash);
  self().view.hashes.at(index) = ((self().view.hash(code.hash) * 3) + sum) % RandomChart::hashes;
  if (chart_.features.counts_stirs && self().stirs.at(index) < RandomChart::most_stirs)
    ++self().stirs.at(index);
}

/// Inputs take no place from other events.
void ChartCode::post(ChartInstance& receiver, const PoolEvent& event) const {
  const auto is_sent = [](const PoolEvent& own) { return own.signal != RandomChart::outside; };
  if (llvm::count_if(receiver.pool, is_sent) == program_.rules.pool)
    throw ChartFault();
  receiver.pool.push_back(event);
}

void ChartCode::send(const RandomChart::Code& code) {
  const std::size_t peer = (world_.step.actor + 1) % world_.instances.size();
  post(code.sends_to_self ? self() : world_.instances[peer],
       {code.sends, self().view.hash(code.hash) % 3});
}

void ChartCode::run(const RandomChart::Code& code) {
  if (code.stir == 0)
    return;
  stir(code);
  if (code.sends == RandomChart::none || self().fuel == 0)
    return;
  --self().fuel;
  send(code);
}

void ChartCode::complete_if_done(int state) {
  const auto is_done = [&](int region) {
    const int active = self().view.active[region];
    return active == ChartView::done ||
           (active != ChartView::inactive && chart_.at(active).kind == RandomChart::Kind::Final);
  };
  if (!self().activities.contains(state) && llvm::all_of(chart_.at(state).regions, is_done))
    self().completions.push_back(state);
}

void ChartCode::start_activity(int state) {
  if (program_.activities.contains(state))
    come_to(state, 0);
}

const ChartNode& ChartCode::node_of(int state) const {
  return program_.activities.at(state)[self().activities.at(state).node];
}

std::vector<int> ChartCode::busy_activities() const {
  std::vector<int> busy;
  for (const int state : llvm::make_first_range(self().activities))
    if (!is_among(node_of(state).kind, ChartNode::Kind::Wait, ChartNode::Kind::Accept))
      busy.push_back(state);
  return busy;
}

/// An activity may accept an event that has been deferred (PSSM 8.5.6).
void ChartCode::come_to(int state, std::size_t node) {
  self().activities[state] = {node};
  if (node_of(state).kind != ChartNode::Kind::Accept)
    return;
  for (PoolEvent& event : self().pool)
    if (event.signal == node_of(state).statement.signal && event.deferred_by != RandomChart::none)
      event.deferred_by = RandomChart::none;
}

void ChartCode::resume(int state) {
  const ChartNode& node = node_of(state);
  bool holds = true;
  switch (node.kind) {
  case ChartNode::Kind::Stir: stir(node.statement.code); break;
  case ChartNode::Kind::HasFuel: holds = self().fuel > 0; break;
  case ChartNode::Kind::Spend:
    // Something else may have spent the fuel since the test.
    if (--self().fuel < 0)
      throw ChartFault();
    break;
  case ChartNode::Kind::Send: send(node.statement.code); break;
  case ChartNode::Kind::Test: holds = self().view.meets(chart_, node.statement.condition, 0); break;
  case ChartNode::Kind::Wait:
  case ChartNode::Kind::Register:
  case ChartNode::Kind::Accept: break;
  case ChartNode::Kind::End:
    self().activities.erase(state);
    complete_if_done(state);
    return;
  }
  come_to(state, holds ? node.next : node.otherwise);
}

} // namespace turnout::test
