// The yardstick of the benchmark: reads an XML file into a tree, and nothing more.
#include <pugixml.hpp>

int main(int argc, char** argv) {
  pugi::xml_document document;
  return argc == 2 && document.load_file(argv[1]) ? 0 : 1;
}
