cmake_minimum_required(VERSION 3.16)
project(pump LANGUAGES CXX)

set(GENERATED ${PROJECT_SOURCE_DIR}/out CACHE PATH "What turnout compile --to cpp has written")
add_subdirectory(${GENERATED} generated)

find_package(Threads REQUIRED)
add_executable(pump main.cpp)
target_link_libraries(pump PRIVATE model Threads::Threads)
