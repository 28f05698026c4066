cmake_minimum_required(VERSION 3.18)
project(three_stops LANGUAGES CXX)

add_subdirectory(../.. shiftroute)  # a checkout of shiftroute
add_executable(three_stops three_stops.cpp)
target_link_libraries(three_stops PRIVATE shiftroute::core)
