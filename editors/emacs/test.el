;;; test.el --- The setup of docs/editors.md in a real Emacs  -*- lexical-binding: t -*-

;; With `numpic' on PATH: emacs --batch -l editors/emacs/test.el -f ert-run-tests-batch-and-exit

(require 'ert)
(require 'package)
(package-initialize)

(let ((manual (expand-file-name "../../docs/editors.md" (file-name-directory load-file-name))))
  (with-temp-buffer
    (insert-file-contents manual)
    (eval-region (search-forward "```elisp\n") (- (search-forward "```") 3))))

(defun numpic-test-eventually (probe)
  "Return the first value of PROBE that is not nil."
  (let ((deadline (+ (float-time) 30)) found)
    (while (not (setq found (funcall probe)))
      (should (< (float-time) deadline))
      (accept-process-output nil 0.05)
      ;; Eglot sends edits when Emacs is idle, which in a batch it never is.
      (mapc #'timer-event-handler (copy-sequence timer-idle-list)))
    found))

(defun numpic-test-visit (name text)
  "Visit a new file NAME with TEXT, and wait for the server."
  (write-region text nil name nil 'silent)
  (set-buffer (find-file-noselect name))
  (run-hooks 'post-command-hook)
  (numpic-test-eventually #'eglot-current-server))

(defun numpic-test-hover (at expected)
  "Wait until the documentation at the text AT has EXPECTED."
  (goto-char (point-min))
  (search-forward at)
  (goto-char (match-beginning 0))
  (set-window-buffer nil (current-buffer))
  (let ((shown ""))
    (numpic-test-eventually
     (lambda ()
       (eglot-hover-eldoc-function (lambda (text &rest _) (setq shown (or text ""))))
       (string-search expected shown)))))

(defmacro numpic-test-in-project (&rest body)
  "Run BODY in a new folder."
  `(let* ((folder (file-name-as-directory (make-temp-file "numpic" t)))
          (default-directory folder))
     (unwind-protect (save-current-buffer (call-process "git" nil nil nil "init" "-q") ,@body)
       (eglot-shutdown-all)
       (delete-directory folder t))))

(ert-deftest numpic-marks-a-picture-in-each-host ()
  (numpic-test-in-project
   (pcase-dolist (`(,name ,before ,after)
                  '(("a.xslt" "<a xsl:version='2.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform' b=\"{" "}\"/>")
                    ("a.sch" "<schema xmlns='http://purl.oclc.org/dsdl/schematron' queryBinding='xslt2'><let name='a' value=\""
                     "\"/></schema>")
                    ("a.xq" "" "")))
     (numpic-test-visit name (concat before "format-number(a, '#,##0.00'), format-number(b, '0..0')" after))
     (let ((found (numpic-test-eventually (lambda () (flymake-start) (car (flymake-diagnostics))))))
       (should (string-search "decimal separator" (flymake-diagnostic-text found)))
       (should (equal (buffer-substring (1- (flymake-diagnostic-beg found)) (flymake-diagnostic-end found)) "..")))
     (numpic-test-hover "format-number" "1,234.50"))))

(ert-deftest numpic-picks-an-input-and-follows-its-edits ()
  (numpic-test-in-project
   (numpic-test-visit "bill.xml" "<bill><total>21</total></bill>")
   (numpic-test-visit "a.xsl" "<xsl:stylesheet version='2.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform'>
<xsl:template match='bill'><a b=\"{format-number(total * 2, '0.00')}\"/></xsl:template></xsl:stylesheet>")
   (cl-letf ((last-nonmenu-event ?a) ; as if by a key
             ((symbol-function 'completing-read) (lambda (&rest _) "Run on bill.xml")))
     (call-interactively #'eglot-code-actions))
   (numpic-test-hover "format-number" "\"42.00\"")
   (with-current-buffer "bill.xml"
     (search-forward "21")
     (insert "0")
     (numpic-test-hover "210" "format-number(total * 2, '0.00') → \"420.00\""))
   (numpic-test-hover "format-number" "\"420.00\"")))

;;; test.el ends here
