# With CMAKE_UNITY_BUILD, compiles the files of each folder of a target as one unit. Most of the time to compile a file
# goes into headers and their templates, which a unit pays for once. A kernel includes itself, so it stays alone.
function(terrazzo_unite_folders target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources EXCLUDE REGEX "_kernel\\.cpp$")
  foreach(source IN LISTS sources)
    file(RELATIVE_PATH path ${PROJECT_SOURCE_DIR} ${source})
    cmake_path(GET path PARENT_PATH folder)
    string(REGEX REPLACE "/render/gpu/.*" "/render/gpu" folder ${folder})  # most of its folders hold one file of C++
    string(MAKE_C_IDENTIFIER ${folder} group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()
