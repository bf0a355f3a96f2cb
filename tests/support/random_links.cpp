// The code comes from a grammar, in whose rules `$` and a letter stand for any text of that sort.
#include "tests/support/random_links.h"

#include "ir/support/id.h"

#include <fmt/core.h>

#include <map>
#include <random>

namespace turnout::test {
namespace {

/// The first two rules of a sort lead to an end. `$q` names an earlier query, and `$f` an earlier
/// operation that has effects.
const std::map<char, std::vector<StringRef>>& link_grammar() {
  static const std::map<char, std::vector<StringRef>> sorts{
      {'o', {"self", "left", "right"}},
      {'x', {"$o", "$o", "$o", "$o", "(p == null ? left : p)", "(k == 3 ? mate : $o)"}},
      {'l', {"$o", "p", "$o", "$o.parent", "$o.mate", "$o.next", "null"}},
      {'i',
       {"k", "$o.n", "3", "2", "$o.kids.size()", "(($i + $i) % 4)", "$x.$q($a, $l)",
        "($b ? $i : $i)"}},
      {'a', {"k", "$o.n", "$i", "$i", "$i", "$i", "0", "$i + 1"}},
      {'b',
       {"($o.n <= k)", "($l != $l)", "($i <= $i)", "($i != $i)", "($b && $b)", "($b || $b)",
        "($b imply $b)", "(!$b)", "$o.kids->includes($l)"}},
      // This sort is for the conditions that must hold, which are likely to.
      {'c', {"($b || $b || $b)", "($i + $i != 3)", "($i != 3 || $b)"}},
      {'p',
       {"($o.n >= $o.n@pre || $b)", "(k != result || $b)", "($o.parent@pre == $o.parent || $c)",
        "(kids.size()@pre <= kids.size())", "($x.$q(k, p)@pre != 3)", "(m@pre <= m)",
        "(mate@pre == null || mate@pre.n@pre != 2)"}},
      {'s',
       {"$o.n = $i;", "k = $i;", "n = $i;", "n = (n + 1) % 4;", "m = $a;", "$o.parent = $l;",
        "$o.mate = $l;", "$o.next = $l;", "$o.kids.add($x);", "$o.kids.remove($l);",
        "$o.kids.clear();", "$x.$f($a, $l, m);", "$x.$f($a, $l, m);", "k = $x.$f($a, $l, m);",
        "n = 3; $o.$f(k, p, m); n = 0;", "n = 3; left.$f(k, self, m); n = 0;",
        "if (p != null) p.$f(k, null, m);", "if ($b) { $s } else { $s }"}}};
  return sorts;
}

constexpr std::string_view link_frame = R"(@startuml
class Node {{
  n : int[0,3]
  {{static}} done : bool
  is_first : bool
  hash : long
  <<external>> run()
}}
Node <|-- Leaf
Node --> "left 1" Node
Node --> "right 1" Node
Node "{}" --> "next 0..1" Node
Node "parent 0..1" -- "kids 0..{}" Node
Node "mateOf 0..1" -- "mate 0..1" Node
note right of Node : inv: {}
note right of Leaf : inv: {}
object "first : Node" as first {{
  is_first = true
  left = second
  right = third
  n = 1
}}
object "second : Leaf" as second {{
  left = third
  right = first
}}
object "third : Node" as third {{
  left = first
  right = second
  n = 2
}}
{}
note right of Node::run
pre: !done && is_first
body: done = true; int[0,3] k = 1; int[0,3] m = 2; Node p = left;
{}
hash = k + 4 * m + 16 * (digest() + 7 * left.digest() + 53 * right.digest());
end note
Node : digest() : long
note right of Node::digest
body: n + 4 * kids.size() + (parent == null ? 0 : parent == left ? 16 : 32)
  + (mate == null ? 0 : mate == left ? 48 : 96) + (next == null ? 0 : next == left ? 144 : 288)
end note
@enduml
)";

class LinkDealer {
public:
  explicit LinkDealer(std::uint32_t seed) : random_(seed) {}

  std::string model() {
    std::string operations;
    for (; queries_ < 2; ++queries_)
      operations += overridden([&](StringRef owner) { return query(owner); });
    for (; commands_ < 3; ++commands_)
      operations += overridden([&](StringRef owner) { return command(owner); });
    const std::string body = statements(2) + filled("$o.f2($i, $l, m);", 1);
    const std::string sources = one_of({"0..1", "0..*"});
    const std::string kids = one_of({"2", "*"});
    const std::string of_node = one_of({"n != 3", "n + left.n != 5", "mate != self", "true"});
    const std::string of_leaf = one_of({"n != 2", "kids.size() < 2", "true"});
    return fmt::format(link_frame, sources, kids, of_node, of_leaf, operations, body);
  }

private:
  std::size_t below(std::size_t count) { return random_() % count; }
  std::string one_of(ArrayRef<StringRef> texts) { return texts[below(texts.size())].str(); }
  std::string perhaps(StringRef rule) { return below(3) == 0 ? filled(rule, 2) : ""; }

  std::string overridden(llvm::function_ref<std::string(StringRef)> operation) {
    const std::string own = operation("Node");
    return below(4) == 0 ? own + operation("Leaf") : own;
  }

  std::string query(StringRef owner) {
    std::string clauses = perhaps("pre: $c\n");
    clauses += perhaps("post: result != 3 || $b\n");
    clauses += "body: " + perhaps("assert($c); ");
    return fmt::format("{0} : q{1}(k : int[0,3], p : Node) : int[0,3]\n"
                       "note right of {0}::q{1}\n{2}{3}\nend note\n",
                       owner.str(), queries_, clauses, filled("return $a;", 2));
  }

  std::string command(StringRef owner) {
    std::string clauses = perhaps("pre: $c\n");
    clauses += perhaps("post: $p\n");
    clauses += "body: " + statements(1);
    clauses += perhaps("if ($b) return $i; ");
    clauses += statements(1);
    return fmt::format("{0} : f{1}(k : int[0,3], p : Node, inout m : int[0,3]) : int[0,3]\n"
                       "note right of {0}::f{1}\n{2}{3}\nend note\n",
                       owner.str(), commands_, clauses, filled("return $i;", 1));
  }

  std::string statements(int count) {
    std::string text;
    while (count-- > 0)
      text += filled("$s ", 2);
    return text;
  }

  std::string derive(char sort, int depth) {
    if (sort == 'q' || sort == 'f')
      return sort + std::to_string(below(sort == 'q' ? queries_ : commands_));
    const std::vector<StringRef>& rules = link_grammar().at(sort);
    for (;;) {
      const StringRef rule = rules[below(depth > 0 || sort == 'o' ? rules.size() : 2)];
      if ((queries_ > 0 || !rule.contains("$q")) && (commands_ > 0 || !rule.contains("$f")))
        return filled(rule, depth - 1);
    }
  }

  std::string filled(StringRef rule, int depth) {
    std::string text;
    for (std::size_t at = 0; at < rule.size(); ++at)
      text += rule[at] == '$' ? derive(rule[++at], depth) : std::string(1, rule[at]);
    return text;
  }

  std::mt19937 random_;
  std::size_t queries_ = 0;
  std::size_t commands_ = 0;
};

} // namespace

std::string random_links(std::uint32_t seed) { return LinkDealer(seed).model(); }

} // namespace turnout::test
