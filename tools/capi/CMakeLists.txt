# Builds the example against the installed library, as your own project would.
cmake_minimum_required(VERSION 3.16)
project(example C)

find_package(PkgConfig REQUIRED)
pkg_check_modules(SPIDER REQUIRED IMPORTED_TARGET spider-index)

add_executable(example example.c)
target_link_libraries(example PkgConfig::SPIDER)
