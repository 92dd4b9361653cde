# find_package(MegCore) gives the target MegCore::megcore.
if(NOT TARGET MegCore::megcore)
    get_filename_component(_megcore_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
    add_library(MegCore::megcore SHARED IMPORTED)
    set_target_properties(MegCore::megcore PROPERTIES
        IMPORTED_LOCATION "${_megcore_prefix}/lib/libmegcore.so.1"
        IMPORTED_SONAME libmegcore.so.1
        INTERFACE_INCLUDE_DIRECTORIES "${_megcore_prefix}/include")
    unset(_megcore_prefix)
endif()
