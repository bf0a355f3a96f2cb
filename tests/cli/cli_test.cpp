// The command line: exit status, JSON, options, and the care of files.
#include "tests/support/harness.h"
#include "tests/support/sketch.h"

#include <catch2/catch.hpp>

namespace turnout::test {
namespace {

const std::string lamp =
    "class Lamp\n period : int = 2\nmachine Lamp\n * -> Off\n Off -> On : after(period)";

nlohmann::json parse(const Result& result) { return nlohmann::json::parse(result.out); }

} // namespace

TEST_CASE("a bad file gets one line and exit 2, and the output stays as it was") {
  const Scratch scratch;
  const std::string xmi = sketch_to_xmi(lamp);
  const std::string output = scratch.write("out.xml", "precious");
  std::vector<std::string> paths{
      scratch.path("missing.xmi"),
      scratch.path(""),
      scratch.write("empty", ""),
      scratch.write("blank", " \n"),
      scratch.write("prose", "Dear all,\n"),
      scratch.write("page", "<html><body/></html>"),
      scratch.write("picture", std::string("\x89PNG\r\n\x1A\n\0\0\0", 11)),
      scratch.write("old", "<XMI xmi.version='1.2'><XMI.content/></XMI>")};
  for (std::size_t length = 1; length + 1 < xmi.size(); length += 37)
    paths.push_back(scratch.write("cut" + std::to_string(length), xmi.substr(0, length)));
  for (const std::string& path : paths) {
    const Result result = run({"compile", path, "-o", output});
    INFO(path << "\n" << result.err);
    CHECK(result.status == 2);
    CHECK(StringRef(result.err).count('\n') == 1);
    CHECK(result.out.empty());
  }
  CHECK(run({"compile", scratch.model(lamp + " [oops]"), "-o", output}).status == 2);
  CHECK(read_file(output) == "precious");
}

TEST_CASE("compile replaces the output through a link, leaves nothing behind, and repeats itself") {
  const Scratch scratch;
  const std::string model = scratch.model(lamp);
  const std::string real = scratch.write("real.xml", "old");
  std::filesystem::create_symlink(real, scratch.path("link.xml"));
  REQUIRE(run({"compile", model, "-o", scratch.path("link.xml")}).status == 0);
  REQUIRE(run({"compile", "--to", "uppaal", model, "-o", scratch.path("again.xml")}).status == 0);
  CHECK(std::filesystem::is_symlink(scratch.path("link.xml")));
  CHECK(read_file(real) == read_file(scratch.path("again.xml")));
  CHECK(std::distance(std::filesystem::directory_iterator(scratch.path("")), {}) == 4);
  CHECK(run({"compile", model, "-o", model}).status == 2);
  CHECK(read_file(model) == sketch_to_xmi(lamp));
  CHECK(run({"compile", model, "-o", "/dev/full"}).status == 2);
}

TEST_CASE("--json prints one object, also on failure") {
  const Result failed = check(lamp + " [nope]", {"--json"});
  CHECK(failed.status == 2);
  CHECK(failed.err.empty());
  const nlohmann::json report = parse(failed);
  const nlohmann::json& first = report.at("diagnostics").at(0);
  CHECK(first.at("severity") == "error");
  CHECK(first.at("code") == "unknown-name");
  CHECK(first.at("element") == "Lamp::Main: Off -> On, guard");
  CHECK(first.at("file").get<std::string>().ends_with("model.xmi"));
  CHECK(first.at("line") > 1);
  CHECK(parse(run({"compile", "--json"})).at("diagnostics").size() == 1);
  CHECK(parse(run({"info", "\xFF.xmi", "--json"})).at("diagnostics").size() == 1);
}

TEST_CASE("info counts what a file holds, consistent or not") {
  const Scratch scratch;
  const Result result =
      run({"info", "--json",
           scratch.model(lamp + " [nope]\n final F\n choice C\nenum E : a\nobject x")});
  CHECK(result.status == 0);
  const nlohmann::json report = parse(result);
  CHECK(report.at("exporter") == "Bouml 1.14.1");
  CHECK(report.at("classes") == 1);
  CHECK(report.at("state_machines") == 1);
  CHECK(report.at("states") == 3);
  CHECK(report.at("transitions") == 2);
  CHECK(report.at("instances") == 1);
}

TEST_CASE("bad usage is exit 2, and help is not") {
  for (const std::vector<std::string>& arguments :
       std::vector<std::vector<std::string>>{{},
                                             {"check"},
                                             {"compile", "m"},
                                             {"check", "m", "--pool", "0"},
                                             {"check", "m", "--signals", "post"},
                                             {"compile", "m", "-o", "o", "--to", "cobol"}})
    CHECK_THAT(run(arguments).err, Catch::Contains("[usage]"));
  CHECK(run({}).status == 2);
  CHECK(run({"--help"}).status == 0);
  CHECK_THAT(run({"compile", "--help"}).out, Catch::Contains("--no-layout"));
}

TEST_CASE("the model's queries and the sanity checks are used unless others are given") {
  const std::string model =
      "class Lamp\n rule query: E<> lamp.On query: A[] true\nmachine Lamp\n * -> Off\n Off -> On";
  CHECK(compile(model)->network.queries.size() == 5);
  const Scratch scratch;
  const std::string file = scratch.write(
      "q", "\xEF\xBB\xBF// all\r\nE<> lamp.On && \\\r\n true /* a\n b */\n\nA<> lamp.Off");
  const auto compiled = compile(model, {.queries = {"E[] true"}, .query_file = file});
  const auto& queries = compiled->network.queries;
  REQUIRE(queries.size() == 3);
  CHECK(queries[0].formula.kind == QueryKind::PotentiallyAlways);
  CHECK(queries[1].formula.kind == QueryKind::Possibly);
  CHECK(queries[2].formula.kind == QueryKind::Eventually);
}

TEST_CASE("--set names an instance, a class or an attribute") {
  const std::string two = lamp + "\nobject a : Lamp | period = 1\nobject b : Lamp";
  verify(two, {"satisfied A[] a.period == 1 && b.period == 5"}, {.settings = {"b.period=5"}});
  verify(two, {"satisfied A[] a.period == 4 && b.period == 4"}, {.settings = {"Lamp.period=4"}});
  verify(two, {"satisfied A[] a.period == 3 && b.period == 6"},
         {.settings = {"a.period=3", "period = 2*3"}});
  verify("class S\n static N : int = 2\n xs : int * N\nmachine S\n * -> A",
         {"satisfied A[] s.xs.size() == 5"}, {.settings = {"N=5"}});
}

} // namespace turnout::test
