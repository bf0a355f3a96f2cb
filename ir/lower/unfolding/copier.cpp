// Each graph becomes a template, with copies of the variables and functions that it uses. A
// variable that several need becomes global. What a template only writes, of its timers and of the
// variables of its regions, is left out.
#include "ir/lower/unfolding/graph.h"
#include "ir/ta/network_code.h"

namespace turnout::lower {
namespace {

using Variables = std::set<VariableId>;

/// This finds the variables of some code, and of the functions that it calls.
class Usage {
public:
  explicit Usage(const ta::Network& network) : network_(network) {}

  void add(const Graph& graph) {
    for (const Graph::Node& node : graph.nodes)
      for (const ExprId label : {node.location.invariant, node.location.rate})
        add(label);
    for (const ta::Edge& edge : graph.edges) {
      for (const ExprId label : {edge.guard, edge.channel, edge.weight})
        add(label);
      add(edge.updates);
    }
  }

  void add(FunctionId id) {
    if (seen_.insert(id).second)
      add(network_.functions[id].body);
  }

  bool has(VariableId id) const { return read.contains(id) || written.contains(id); }

  Variables read;
  Variables written;

private:
  void add(ExprId root, VariableId target = {}) {
    network_.code.for_each(root, [&](ExprId, const Expr& expr) {
      if (expr.op == Op::Call)
        add(expr.id<FunctionId>());
      else if (expr.op == Op::Variable)
        (expr.id<VariableId>() == target ? written : read).insert(expr.id<VariableId>());
    });
  }

  void add(BlockId body) {
    for (const StmtId id : network_.code[body]) {
      const Stmt stmt = network_.code[id];
      add(stmt.target,
          stmt.kind == StmtKind::Assign ? ta::base_of(network_, stmt.target) : VariableId());
      add(stmt.value);
      add(stmt.body);
      add(stmt.otherwise);
    }
  }

  const ta::Network& network_;
  std::set<FunctionId> seen_;
};

class Copier {
public:
  /// The code of `whole` goes into the template `id`, with its variables replaced by `images`.
  Copier(Lowering& lowering, const ta::Template& whole, TemplateId id,
         std::map<VariableId, ExprId> images, Variables dropped)
      : network_(lowering.network), code_(network_.code), b_(lowering.b), id_(id),
        own_functions_(whole.functions.begin(), whole.functions.end()), images_(std::move(images)),
        dropped_(std::move(dropped)) {}

  void write(const Graph& graph) {
    const std::size_t first = network_.locations.size();
    const std::size_t edges = network_.edges.size();
    for (const Graph::Node& node : graph.nodes) {
      ta::Location location = node.location;
      location.invariant = copy(location.invariant);
      location.rate = copy(location.rate);
      network_.locations.add(location);
    }
    for (ta::Edge edge : graph.edges) {
      edge.source = LocationId(first + edge.source.index());
      edge.target = LocationId(first + edge.target.index());
      for (ExprId* label : {&edge.guard, &edge.channel, &edge.weight})
        *label = copy(*label);
      edge.updates = code_.add_block(copy(edge.updates));
      network_.edges.add(edge);
    }
    ta::Template& made = network_.templates[id_];
    made.locations = network_.locations.since(first);
    made.edges = network_.edges.since(edges);
    made.initial = LocationId(first + graph.initial.index());
  }

private:
  /// A routine that has become short is written out.
  struct Routine {
    FunctionId function;
    Stmts body;
  };

  bool fits_edge(const ta::Function& function, const Stmts& body) const {
    constexpr std::ptrdiff_t most_inline = 3;
    const auto is_real = [&](StmtId id) { return code_[id].kind != StmtKind::Mark; };
    return function.origin.purpose == Purpose::MidStep && function.parameters.empty() &&
           function.locals.empty() && llvm::count_if(body, is_real) <= most_inline &&
           llvm::all_of(body, [&](StmtId id) { return is_simple(code_[id].kind); });
  }

  const Routine& copy(FunctionId id) {
    if (const auto known = routines_.find(id); known != routines_.end())
      return known->second;
    ta::Function function = network_.functions[id];
    for (VariableId& variable : llvm::concat<VariableId>(function.parameters, function.locals)) {
      const VariableId original =
          std::exchange(variable, b_.variable(network_.variables[variable]));
      images_[original] = b_(variable);
    }
    Routine made{.body = copy(function.body)};
    if (!fits_edge(function, made.body))
      made.function = b_.define(function, made.body, id_);
    return routines_[id] = std::move(made);
  }

  ExprId copy(ExprId id) {
    if (!id)
      return id;
    Expr expr = code_[id];
    if (expr.op == Op::Variable) {
      const auto image = images_.find(expr.id<VariableId>());
      return image == images_.end() ? id : image->second;
    }
    if (!expr.lhs && !expr.rhs && !expr.arguments && expr.op != Op::Call)
      return id;
    expr.lhs = copy(expr.lhs);
    expr.rhs = copy(expr.rhs);
    Exprs items;
    for (const ExprId item : code_[expr.arguments])
      items.push_back(copy(item));
    if (expr.op == Op::Call && own_functions_.contains(expr.id<FunctionId>())) {
      const FunctionId function = copy(expr.id<FunctionId>()).function;
      expr.value = payload(function);
      items.resize(network_.functions[function].parameters.size(), b_(b_.no_fault()));
    }
    expr.arguments = code_.add_list(items);
    return code_.add(expr);
  }

  Stmts copy(BlockId body) {
    Stmts out;
    for (const StmtId id : code_[body]) {
      Stmt stmt = code_[id];
      if (stmt.kind == StmtKind::Assign && dropped_.contains(ta::base_of(network_, stmt.target)))
        continue;
      if (const auto callee =
              stmt.kind == StmtKind::Evaluate ? code_[stmt.value].id<FunctionId>() : FunctionId();
          own_functions_.contains(callee) && !copy(callee).function) {
        out.append(copy(callee).body);
        continue;
      }
      const bool was_empty = !stmt.body && !stmt.otherwise;
      stmt.body = code_.add_block(copy(stmt.body));
      stmt.otherwise = code_.add_block(copy(stmt.otherwise));
      if (stmt.kind == StmtKind::If && !was_empty && !stmt.body && !stmt.otherwise)
        continue;
      stmt.target = copy(stmt.target);
      stmt.value = copy(stmt.value);
      out.push_back(code_.add(stmt));
    }
    return out;
  }

  ta::Network& network_;
  Code& code_;
  Builder& b_;
  TemplateId id_;
  std::set<FunctionId> own_functions_;
  std::map<VariableId, ExprId> images_;
  Variables dropped_;
  std::map<FunctionId, Routine> routines_;
};

class TemplateWriter {
public:
  TemplateWriter(Unfolding& unfolding, Graph graph, ArrayRef<Lane> lanes)
      : unfolding_(unfolding), lowering_(unfolding.lowering), model_(lowering_.model),
        network_(lowering_.network), b_(lowering_.b), whole_(network_.templates[unfolding.id]),
        type_(model_.machines[unfolding.machines.front()].owner), graph_(std::move(graph)),
        lanes_(lanes), usages_(lanes.size() + 1, Usage(network_)) {}

  void run() {
    usages_.back().add(graph_);
    for (std::size_t i = 0; i < lanes_.size(); ++i)
      usages_[i].add(lanes_[i].graph);
    share_variables();
    network_.locations.resize(whole_.locations.front().index());
    network_.edges.resize(whole_.edges.front().index());
    write_machine();
    for (std::size_t i = 0; i < lanes_.size(); ++i)
      write_lane(lanes_[i], usages_[i]);
  }

private:
  /// Each template may have its own of what lives only for a step, or serves one region at a time.
  void share_variables() {
    for (const VariableId id : whole_.variables) {
      ta::Variable variable = network_.variables[id];
      if (variable.is_constant ||
          is_among(variable.origin.purpose, Purpose::Timer, Purpose::Argument) ||
          llvm::count_if(usages_, [&](const Usage& usage) { return usage.has(id); }) < 2)
        continue;
      const StringRef owner = network_.names[whole_.name];
      if (shared_.empty())
        b_.heading("The regions of " + owner + " share these.");
      variable.name = b_.name(owner + "_" + network_.names[variable.name]);
      variable.type = lowering_.objects.per_instance(type_, variable.type);
      variable.initial = {};
      shared_[id] = b_.global(variable);
    }
  }

  std::map<VariableId, ExprId> shared_places(ExprId self) const {
    std::map<VariableId, ExprId> places;
    for (const auto& [own, global] : shared_)
      places[own] = lowering_.objects.at(global, type_, self);
    return places;
  }

  /// Tells whether the locations say all that the variables of the regions do.
  bool tells_states(const Usage& usage) const {
    const auto is_told = [&](const Graph::Node& node) {
      return node.is_place ? node.state && node.location.origin.element == Element(node.state) &&
                                 model_.vertices[node.state].regions.empty()
                           : node.location.origin.purpose != Purpose::Waiting;
    };
    const auto is_read = [&](const auto& own) {
      return own.first == lowering_.regions.variable(own.second) && usage.read.contains(own.first);
    };
    // The process that gives the rates reads the variables too.
    return lanes_.empty() && !lowering_.regions.is_tested(type_) && model_.flows.empty() &&
           llvm::all_of(graph_.nodes, is_told) && llvm::none_of(unfolding_.regions, is_read) &&
           !ends_without_state();
  }

  bool ends_without_state() const {
    return llvm::any_of(unfolding_.regions, [&](const auto& own) {
      const std::set<std::int32_t> values = unfolding_.specialiser.values_of(own.first);
      return !values.empty() && *values.begin() < 0;
    });
  }

  void write_machine() {
    Usage usage = usages_.back();
    for (const FunctionId id : network_.global_functions)
      usage.add(id);
    Variables dropped;
    const bool is_located = tells_states(usage);
    for (const auto& [variable, region] : unfolding_.regions)
      if (is_located && variable == lowering_.regions.variable(region))
        dropped.insert(variable);
    for (Graph::Node& node : graph_.nodes)
      if (is_located && node.is_place)
        node.location.active = node.state;
    ta::Template& made = network_.templates[unfolding_.id];
    made.functions.clear();
    std::erase_if(made.variables, [&](VariableId id) {
      if (network_.variables[id].origin.purpose == Purpose::Timer && !lanes_.empty() &&
          !usage.read.contains(id))
        dropped.insert(id);
      return dropped.contains(id) || shared_.contains(id) || !usage.has(id);
    });
    Copier(lowering_, whole_, unfolding_.id, shared_places(lowering_.self_of(unfolding_.id)),
           dropped)
        .write(graph_);
    if (is_located)
      retire_variables();
  }

  void retire_variables() {
    Graph written;
    const ta::Template& made = network_.templates[unfolding_.id];
    for (const LocationId id : made.locations)
      written.nodes.add({network_.locations[id]});
    for (const ta::EdgeId id : made.edges)
      written.edges.push_back(network_.edges[id]);
    Usage usage(network_);
    usage.add(written);
    for (const FunctionId id : network_.global_functions)
      usage.add(id);
    lowering_.regions.retire(unfolding_.machines.front(),
                             [&](VariableId id) { return usage.has(id); });
  }

  void write_lane(const Lane& lane, const Usage& usage) {
    const Region& region = model_.regions[lane.region];
    const std::string label = lowering_.regions.label(lane.region);
    const StringRef title = lowering_.title(region.machine);
    ta::Template made{.name = b_.name(title + (label.empty() ? "" : "_") + label),
                      .origin = {lane.region},
                      .comment = network_.arena.copy(
                          "A region of " + network_.names[whole_.name].str() +
                          ". An edge that changes its state must set the region's variable too.")};
    const ExprId self = lowering_.objects.add_self(made.parameters, type_);
    std::map<VariableId, ExprId> images = shared_places(self);
    if (!made.parameters.empty())
      images[whole_.parameters.front()] = self;
    for (const VariableId id : whole_.variables) {
      if (shared_.contains(id) || !usage.has(id))
        continue;
      made.variables.push_back(b_.variable(network_.variables[id]));
      images[id] = b_(made.variables.back());
      if (const auto uses = lowering_.clock_uses.find(id); uses != lowering_.clock_uses.end())
        for (const auto& use : std::set(uses->second))
          if (unfolding_.is_inside(use.first, lane.region))
            lowering_.clock_uses[made.variables.back()].insert(uses->second.extract(use));
    }
    const TemplateId id = network_.templates.add(std::move(made));
    lowering_.runners[type_].push_back(id);
    Copier(lowering_, whole_, id, std::move(images), {}).write(lane.graph);
  }

  Unfolding& unfolding_;
  Lowering& lowering_;
  const Model& model_;
  ta::Network& network_;
  Builder& b_;
  const ta::Template whole_; ///< It is the template as it was.
  ClassId type_;
  Graph graph_;
  ArrayRef<Lane> lanes_;
  std::vector<Usage> usages_; ///< That of the machine is the last.
  std::map<VariableId, VariableId> shared_;
};

} // namespace

void write_templates(Unfolding& unfolding, Graph graph, ArrayRef<Lane> lanes) {
  TemplateWriter(unfolding, std::move(graph), lanes).run();
}

} // namespace turnout::lower
