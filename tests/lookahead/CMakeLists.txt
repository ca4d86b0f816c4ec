swarf_library(test_jobs SOURCES jobs.cpp random_job.cpp PUBLIC swarf_checker swarf_lookahead)

swarf_test(lookahead SOURCES geometry_test.cpp planner_test.cpp surface_test.cpp
           LINK swarf_test_jobs)
