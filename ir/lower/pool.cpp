#include "ir/lower/pool.h"

namespace turnout::lower {

Pool::Pool(Lowering& lowering, ClassId type)
    : lowering_(lowering), b_(lowering.b), type_(type),
      name_(lowering.spelled(lowering.model.classes[type].name)),
      instances_(lowering.objects.running(type)) {
  const Model& model = lowering.model;
  survey_states();
  SmallVector<SignalId, 8> signals;
  for (const InstanceId instance : instances_) {
    const Class& own = model.classes[model.instances[instance].type];
    capacity_ = std::max(capacity_, own.pool_size);
    for (const SignalId id : own.signals) {
      const bool is_held =
          model.keeps_deferred_inputs && model.signals[id].is_input() && deferrers_.contains(id);
      holds_inputs_ |= is_held;
      if ((is_held || model.signals[id].is_sent) && kinds_.try_emplace(id.index()).second)
        signals.push_back(id);
    }
  }
  if (signals.empty())
    return;
  b_.heading("The events of " + name_ + ". Signal 0 is no event.");
  declare_event(signals);
  declare_pool();
  define_take();
  if (defers())
    define_defer();
}

void Pool::survey_states() {
  const Model& model = lowering_.model;
  for (const MachineId machine : model.classes[type_].machines)
    for (const VertexId id : model.machines[machine].vertices)
      for (const SignalId signal : model.vertices[id].defers)
        deferrers_[signal].push_back(id);
}

/// Adds the fields of an event that are no arguments. Each handle is a place in `fields`.
void Pool::declare_marks(SmallVectorImpl<ta::Field>& fields, ArrayRef<SignalId> signals) {
  const auto add = [&](StringRef name, ta::TypeId type) {
    fields.push_back({b_.name(name), type, {type_, Purpose::Pool}});
    return FieldId(fields.size() - 1);
  };
  if (llvm::any_of(signals, [&](SignalId id) { return lowering_.calls.has_caller(id); }))
    caller_ = add("caller", lowering_.calls.caller_type());
  if (llvm::none_of(signals, [&](SignalId id) { return deferrers_.contains(id); }))
    return;
  deferred_by_ = add("deferred_by", b_.range(0, lowering_.regions.count(type_)));
  if (holds_inputs_)
    is_input_ = add("is_input", b_.boolean_type());
}

// Signals share the fields for their arguments where the types agree.
void Pool::declare_event(ArrayRef<SignalId> signals) {
  const Model& model = lowering_.model;
  const auto& machines = model.classes[type_].machines;
  const Origin origin{type_, Purpose::Pool};
  SmallVector<ta::Field, 8> fields{
      {b_.name("signal"), b_.range(0, static_cast<std::int32_t>(signals.size())), origin}};
  std::int32_t number = 0;
  for (const SignalId id : signals) {
    Kind& kind = kinds_[id.index()];
    kind.code =
        b_.constant(name_ + "_" + lowering_.spelled(model.signals[id].name), ++number, {id});
    for (const LocalId parameter : model.signals[id].parameters) {
      if (!lowering_.is_read(parameter, machines)) {
        kind.fields.emplace_back();
        continue;
      }
      const ta::TypeId type = lowering_.objects.type(model.locals[parameter].type);
      const Name name = b_.name(lowering_.spelled(model.locals[parameter].name));
      std::size_t place = 1;
      while (place < fields.size() &&
             (fields[place].type != type || llvm::is_contained(kind.fields, FieldId(place))))
        ++place;
      if (place == fields.size())
        fields.push_back({name, type, {id, Purpose::Argument}});
      else if (fields[place].name != name)
        fields[place].name = b_.name("argument" + llvm::Twine(place));
      kind.fields.emplace_back(place);
    }
  }
  declare_marks(fields, signals);
  event_type_ = b_.define_record(b_.name(name_ + "Event"), fields);
  signal_ = lowering_.network.types[event_type_].fields.front();
  for (FieldId* field : {&caller_, &deferred_by_, &is_input_})
    *field = *field ? FieldId(signal_.index() + field->index()) : *field;
  for (const SignalId id : signals)
    for (FieldId& field : kinds_[id.index()].fields)
      field = field ? FieldId(signal_.index() + field.index()) : field;
}

void Pool::declare_pool() {
  const Origin origin{type_, Purpose::Pool};
  // When every event is deferred, `head` is at a last place that stays blank.
  SmallVector<ta::Field, 3> fields{
      {b_.name("size"), b_.range(0, places()), origin},
      {b_.name("events"), b_.array(event_type_, places() + (defers() ? 1 : 0)), origin}};
  if (defers())
    fields.push_back({b_.name("head"), b_.range(0, places()), origin});
  if (holds_inputs_)
    fields.push_back({b_.name("inputs"), b_.range(0, capacity_), origin});
  declare_bars(fields);
  const ta::TypeId record = b_.define_record(b_.name(name_ + "Pool"), fields);
  size_ = lowering_.network.types[record].fields.front();
  for (Bar& bar : llvm::make_second_range(bars_))
    bar.count = FieldId(size_.index() + bar.count.index());
  events_ = FieldId(size_.index() + 1);
  head_ = defers() ? FieldId(size_.index() + 2) : FieldId();
  inputs_ = holds_inputs_ ? FieldId(size_.index() + 3) : FieldId();
  variable_ = b_.global({.name = b_.name(name_ + "_pool"),
                         .type = lowering_.objects.per_instance(type_, record),
                         .origin = origin});
}

Pool::Method Pool::method(const llvm::Twine& name, StringRef comment) {
  Method made{
      {.name = b_.name(name_ + "_" + name), .origin = {type_, Purpose::Pool}, .comment = comment}};
  made.self = lowering_.objects.add_self(made.header.parameters, type_);
  made.pool = lowering_.objects.at(variable_, type_, made.self);
  return made;
}

StmtId Pool::skip_deferred(ExprId pool) {
  const ExprId position = b_.field(pool, head_);
  return b_.loop(b_.negate(b_.equal(b_.field(event(pool, position), deferred_by_), 0)),
                 b_.count(position, Op::Add));
}

void Pool::define_take() {
  auto [header, self, pool] = method("take", "Removes the next event.");
  header.locals = {b_.variable({b_.name("i"), b_.range(0, places())})};
  const ExprId i = b_(header.locals[0]);
  const ExprId size = b_.field(pool, size_);
  Stmts body{b_.mark({Mark::Kind::Take}, defers() ? b_.field(pool, head_) : b_.integer(0))};
  if (defers())
    body.push_back(b_.assign(i, b_.field(pool, head_)));
  body.append(raise_bars(self, i, true));
  for (const Bar& bar : llvm::make_second_range(bars_))
    body.push_back(b_.branch(b_.binary(Op::Less, i, b_.field(pool, bar.count)),
                             b_.count(b_.field(pool, bar.count), Op::Subtract)));
  if (holds_inputs_)
    body.push_back(b_.branch(b_.field(event(pool, i), is_input_),
                             b_.count(b_.field(pool, inputs_), Op::Subtract)));
  body.append(
      {b_.count(size, Op::Subtract),
       b_.loop(b_.binary(Op::Less, i, size),
               {b_.assign(event(pool, i), event(pool, b_.binary(Op::Add, i, b_.integer(1)))),
                b_.count(i, Op::Add)}),
       b_.assign(event(pool, size), b_.blank(event_type_))});
  if (defers())
    body.push_back(skip_deferred(pool));
  take_ = b_.define(header, body);
}

void Pool::define_defer() {
  auto [header, self, pool] =
      method("defer", "Sets the next event aside, until that state is left.");
  header.parameters.push_back(
      b_.variable({b_.name("owner"), lowering_.network.fields[deferred_by_].type}));
  Stmts body{b_.mark({Mark::Kind::Defer}, b_.field(pool, head_)),
             b_.assign(b_.field(head(self), deferred_by_), b_(header.parameters.back()))};
  body.append(raise_bars(self, b_.binary(Op::Add, b_.field(pool, head_), b_.integer(1)), false,
                         b_(header.parameters.back())));
  body.push_back(skip_deferred(pool));
  defer_ = b_.define(header, body);
}

FunctionId Pool::define_release(bool of_one_signal) {
  auto [header, self, pool] = method(of_one_signal ? "release_signal" : "release",
                                     "Brings back the events that the state has deferred.");
  const ta::Network& network = lowering_.network;
  header.parameters.push_back(b_.variable({b_.name("owner"), network.fields[deferred_by_].type}));
  header.locals = {b_.variable({b_.name("i"), b_.range(0, places())})};
  const ExprId owner = b_(header.parameters.back());
  const ExprId i = b_(header.locals[0]);
  ExprId is_its = b_.equal(b_.field(event(pool, i), deferred_by_), owner);
  if (of_one_signal) {
    header.parameters.push_back(b_.variable({b_.name("wanted"), network.fields[signal_].type}));
    is_its = b_.both(is_its, b_.equal(signal(event(pool, i)), b_(header.parameters.back())));
  }
  const StmtId releasing = b_.assign(b_.field(event(pool, i), deferred_by_), 0);
  return b_.define(header, {b_.loop(b_.binary(Op::Less, i, b_.field(pool, size_)),
                                    {b_.branch(is_its, releasing), b_.count(i, Op::Add)}),
                            b_.assign(b_.field(pool, head_), 0), skip_deferred(pool)});
}

ExprId Pool::capacity(ExprId self) {
  const Model& model = lowering_.model;
  ExprId found = b_.integer(capacity_);
  for (const InstanceId instance : instances_)
    if (const std::int32_t own = model.classes[model.instances[instance].type].pool_size;
        own != capacity_)
      found = b_.conditional(b_.equal(self, lowering_.objects.link_to(instance)), b_.integer(own),
                             found);
  return found;
}

/// Gives the method the signal's parameters, and writes the event into the first free place.
Stmts Pool::fill(Method& method, SignalId id) {
  const Model& model = lowering_.model;
  const ExprId last = event(method.pool, b_.field(method.pool, size_));
  method.header.origin.element = id;
  Stmts body{b_.assign(signal(last), code(id))};
  for (const auto& [parameter, place] :
       llvm::zip(model.signals[id].parameters, arguments(last, id))) {
    const Local& local = model.locals[parameter];
    if (!model.is_usable(local.type))
      continue;
    method.header.parameters.push_back(b_.variable({.name = b_.name(lowering_.spelled(local.name)),
                                                    .type = lowering_.objects.type(local.type),
                                                    .origin = {id, Purpose::Argument}}));
    if (place)
      body.push_back(b_.assign(place, b_(method.header.parameters.back())));
  }
  return body;
}

FunctionId Pool::define_post(SignalId id) {
  Method post = method("post_" + lowering_.spelled(lowering_.model.signals[id].name), "");
  post.header.locals = {b_.check_variable("pool_has_room", type_)};
  const ExprId size = b_.field(post.pool, size_);
  const ExprId used =
      holds_inputs_ ? b_.binary(Op::Subtract, size, b_.field(post.pool, inputs_)) : size;
  Stmts body{b_.check(post.header.locals[0], b_.binary(Op::Less, used, capacity(post.self)),
                      {Mark::Kind::FullPool, type_})};
  body.append(fill(post, id));
  if (lowering_.calls.has_caller(id)) {
    post.header.parameters.push_back(
        b_.variable({b_.name("sender"), lowering_.calls.caller_type()}));
    body.push_back(
        b_.assign(b_.field(event(post.pool, size), caller_), b_(post.header.parameters.back())));
  }
  body.push_back(b_.count(size, Op::Add));
  return b_.define(post.header, body);
}

FunctionId Pool::define_hold(SignalId id) {
  Method hold = method("hold_" + lowering_.spelled(lowering_.model.signals[id].name),
                       "Keeps the input until that state is left.");
  const ExprId size = b_.field(hold.pool, size_);
  Stmts body = fill(hold, id);
  hold.header.parameters.push_back(
      b_.variable({b_.name("owner"), lowering_.network.fields[deferred_by_].type}));
  body.append(
      {b_.assign(b_.field(event(hold.pool, size), deferred_by_), b_(hold.header.parameters.back())),
       b_.assign(b_.field(event(hold.pool, size), is_input_), b_.boolean(true)),
       b_.count(b_.field(hold.pool, inputs_), Op::Add), b_.count(size, Op::Add),
       skip_deferred(hold.pool)});
  body.append(raise_bars(hold.self, size, false, b_(hold.header.parameters.back())));
  return b_.define(hold.header, body);
}

ExprId Pool::has_room_for_input(ExprId self) {
  return b_.binary(Op::Less, field(self, inputs_), capacity(self));
}

StmtId Pool::hold(ExprId self, SignalId id, ArrayRef<ExprId> arguments, VertexId state) {
  if (!kinds_[id.index()].hold) {
    const FunctionId defined = define_hold(id);
    kinds_[id.index()].hold = defined;
  }
  Exprs all;
  llvm::copy_if(arguments, std::back_inserter(all), [](ExprId argument) { return argument; });
  all.push_back(lowering_.regions.number(state));
  return invocation(kinds_[id.index()].hold, self, all);
}

Stmts Pool::take(Translator& code, SignalId id) {
  const ExprId self = code.site().self;
  Stmts all;
  if (id ? lowering_.calls.has_caller(id) : static_cast<bool>(caller_))
    all.append(lowering_.calls.serve(code, b_.field(head(self), caller_)));
  all.push_back(invocation(take_, self, {}));
  return all;
}

StmtId Pool::defer(ExprId self, VertexId state) {
  return invocation(defer_, self, lowering_.regions.number(state));
}

Stmts Pool::release(ExprId self, VertexId state, SignalId id) {
  const auto is_held = [&](SignalId own) { return (!id || own == id) && holds(own); };
  if (llvm::none_of(lowering_.model.vertices[state].defers, is_held))
    return {};
  FunctionId& function = id ? release_signal_ : release_;
  if (!function)
    function = define_release(static_cast<bool>(id));
  Exprs arguments{lowering_.regions.number(state)};
  if (id)
    arguments.push_back(code(id));
  return {invocation(function, self, arguments)};
}

ExprId Pool::head(ExprId self) {
  const ExprId pool = lowering_.objects.at(variable_, type_, self);
  return event(pool, defers() ? b_.field(pool, head_) : b_.integer(0));
}

Exprs Pool::arguments(ExprId of, SignalId id) {
  Exprs result;
  for (const FieldId field : kinds_[id.index()].fields)
    result.push_back(field ? b_.field(of, field) : ExprId());
  return result;
}

void Pool::post(Translator& code, SignalId id, ExprId self, ArrayRef<ExprId> arguments) {
  if (!kinds_[id.index()].post) {
    const FunctionId defined = define_post(id);
    kinds_[id.index()].post = defined;
  }
  Exprs all = lowering_.objects.with_self(type_, self, arguments);
  if (lowering_.calls.has_caller(id))
    all.push_back(lowering_.calls.own_number(code));
  code.invoke(kinds_[id.index()].post, all);
}

StmtId Pool::invocation(FunctionId function, ExprId self, ArrayRef<ExprId> arguments) {
  return b_.evaluate(b_.call(function, lowering_.objects.with_self(type_, self, arguments)));
}

} // namespace turnout::lower
