;;; dag-mode.el --- Edit real-time task graphs -*- lexical-binding: t; -*-

;; Version: 0.1.0
;; Package-Requires: ((emacs "28.1"))
;; Keywords: languages
;; SPDX-License-Identifier: MIT OR Apache-2.0

;;; Commentary:

;; A major mode for .dag files.  M-x eglot starts the dagc language server.

;;; Code:

(require 'project)
(eval-when-compile (require 'subr-x))

(defgroup dag nil
  "Editing real-time task graphs."
  :group 'languages)

(defcustom dag-program "dagc"
  "The dagc program: a name to find in variable `exec-path', or a full path."
  :type 'string)

(defvar dag-mode-syntax-table
  (let ((table (make-syntax-table)))
    (modify-syntax-entry ?/ ". 124b" table)
    (modify-syntax-entry ?* ". 23" table)
    (modify-syntax-entry ?\n "> b" table)
    (dolist (operator '(?+ ?- ?< ?= ?>))
      (modify-syntax-entry operator "." table))
    table))

;; No word is reserved: a keyword starts a statement, and the next token decides.
(rx-define dag--statement (&rest body) (seq (or bol (any ";{}")) (* blank) body))
(rx-define dag--name (seq symbol-start (+ (or (syntax word) (syntax symbol)))))

(defconst dag--font-lock-keywords
  `((,(rx (dag--statement (group (or "import" "pool" "task" "const" "node" "order" "assert")))
          symbol-end (* blank) (any alpha "_\"{"))
     1 font-lock-keyword-face)
    (,(rx (dag--statement (group "platform")) (* blank) (or "{" eol)) 1 font-lock-keyword-face)
    (,(rx (dag--statement (or "task" "pool")) (+ blank) (group dag--name)) 1 font-lock-type-face)
    (,(rx (dag--statement "const") (+ blank) (group dag--name)) 1 font-lock-constant-face)
    (,(rx (dag--statement "node") (+ blank) (group dag--name)) 1 font-lock-variable-name-face)
    (,(rx (dag--statement (group (or "period" "deadline" "max_period" "cores"
                                     "releases" "priority" "pin" "shared")))
          (* blank) ":")
     1 font-lock-builtin-face)
    (,(rx (dag--statement "assert") (+ blank) (group dag--name)) 1 font-lock-builtin-face)
    (,(rx symbol-start (group "measured") (* blank) "(") 1 font-lock-builtin-face)
    (,(rx blank (group "on") blank (+? nonl) blank (group "core" (? "s")) symbol-end)
     (1 font-lock-keyword-face) (2 font-lock-keyword-face))
    (,(rx (dag--statement "node") (+ (not (any ";\n"))) blank (group "on") (+ blank) (group dag--name))
     (1 font-lock-keyword-face) (2 font-lock-type-face))
    (,(rx symbol-start digit (* (any digit "_.")) (? (any "eE") (? (any "+-")) (+ digit))
          (? (* blank) (or (seq (? (any "nuµμm")) "s") "Hz" "kHz") symbol-end))
     0 font-lock-constant-face)))

(defun dag--continuation-p ()
  "Whether the line whose text starts at point continues a statement."
  (or (looking-at-p "[-=]>")
      (save-excursion
        (forward-comment (- (point)))
        (memq (char-before) '(?> ?: ?= ?< ?+ ?- ?* ?/)))))

(defun dag-indent-line ()
  "Indent the current line by its depth in brackets."
  (interactive)
  (let ((column (save-excursion
                  (back-to-indentation)
                  (let ((state (syntax-ppss)))
                    (unless (nth 4 state)
                      (* 2 (+ (car state)
                              (cond ((looking-at-p "[])}]") -1)
                                    ((dag--continuation-p) 1)
                                    (t 0)))))))))
    (cond ((null column) 'noindent)
          ((<= (current-column) (current-indentation)) (indent-line-to (max column 0)))
          (t (save-excursion (indent-line-to (max column 0)))))))

(defun dag--find-project (directory)
  "The project whose root is the nearest dagc.toml at or above DIRECTORY."
  (when-let* ((root (locate-dominating-file directory "dagc.toml")))
    (cons 'transient root)))

;;;###autoload
(define-derived-mode dag-mode prog-mode "DAG"
  "Major mode for real-time task graphs."
  (setq-local comment-start "// "
              comment-start-skip "\\(?://+\\|/\\*+\\)\\s-*"
              font-lock-defaults '(dag--font-lock-keywords)
              indent-line-function #'dag-indent-line
              indent-tabs-mode nil
              electric-indent-chars (cons ?} electric-indent-chars))
  ;; Last, so that a repository stays the project where there is one.
  (add-hook 'project-find-functions #'dag--find-project 90 t))

;;;###autoload
(add-to-list 'auto-mode-alist '("\\.dag\\'" . dag-mode))

(defvar eglot-server-programs)
(with-eval-after-load 'eglot
  (add-to-list 'eglot-server-programs
               (cons 'dag-mode (lambda (&rest _) (list dag-program "lsp")))))

(provide 'dag-mode)

;;; dag-mode.el ends here
