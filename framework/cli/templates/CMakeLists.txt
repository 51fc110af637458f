cmake_minimum_required(VERSION 3.20)
project(NAME CXX)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

# The hint is where winnow was when it made this folder. Elsewhere it is found through the PATH.
find_package(winnow REQUIRED HINTS "WINNOW_PREFIX")
winnow_add_plugin(NAME_plugin NAME.cpp)
