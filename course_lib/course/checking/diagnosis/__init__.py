"""Finds the line at fault, by trying small edits until one passes the exercise's own judge.

slips                           the kinds of slip: what is said of each, and how to undo it
edit                            what an edit is
formula_slips, statement_slips  the edits to try
student_code                    a student's source, and how to run it edited
repairs                         the search
blame                           which lines the edits that pass are evidence against
suspicions                      what mere reading shows
"""
