# Other builds leave the harness out, but list it for the linter.
add_library(fuzz_harness OBJECT EXCLUDE_FROM_ALL harness.cpp mutator.cpp packing.cpp parts.cpp)
pkg_check_modules(fuzz_packers REQUIRED IMPORTED_TARGET libdeflate libzstd)
target_include_directories(fuzz_harness PRIVATE ..)
target_link_libraries(fuzz_harness PUBLIC terrazzo TBB::tbb PkgConfig::fuzz_packers)

if(TERRAZZO_FUZZ)
  # Only the readers guide the search. The libraries' own branches would fill the corpus with kinds of bad JSON.
  target_compile_options(terrazzo PRIVATE -fsanitize=fuzzer-no-link
                                          -fsanitize-coverage-ignorelist=${CMAKE_CURRENT_SOURCE_DIR}/unguided.txt)
  set_source_files_properties(mutator.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=all)
  add_executable(fuzz)
  target_link_libraries(fuzz PRIVATE fuzz_harness)
  target_link_options(fuzz PRIVATE -fsanitize=fuzzer)
endif()
