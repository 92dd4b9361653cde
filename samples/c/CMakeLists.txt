cmake_minimum_required(VERSION 3.16)
project(example C)

find_package(MegCore 0.1 REQUIRED)
add_executable(example example.c)
target_link_libraries(example PRIVATE MegCore::megcore)
target_compile_options(example PRIVATE -Wall -Wextra -Wpedantic -Werror)
